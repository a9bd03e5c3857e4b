import { NextIntlClientProvider } from 'next-intl';
import { ThemeProvider } from 'next-themes';
import { cookies } from 'next/headers';
import Link from 'next/link';
import Script from 'next/script';
import { requireUser } from '@/lib/auth';
import { Controls } from './controls';

export default async function Layout({ children, params }: LayoutProps<'/[locale]'>) {
  if ((await cookies()).has('mistake')) await requireUser();
  return (
    <html lang={(await params).locale} suppressHydrationWarning>
      <body style={{ margin: 0 }}>
        <NextIntlClientProvider>
          <ThemeProvider attribute="class">
            <nav>
              <Link href="/">{process.env.SHOP}</Link> <Link href="/account">Mine</Link>{' '}
              <Link href="/en/private">Private</Link> <Controls />
            </nav>
            {children}
          </ThemeProvider>
        </NextIntlClientProvider>
        <Script id="analytics">{`fetch('${process.env.ASSET_ORIGIN}/beacon').then(() => (window.tracked = true))`}</Script>
      </body>
    </html>
  );
}
