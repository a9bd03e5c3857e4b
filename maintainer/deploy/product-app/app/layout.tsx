import type { ReactNode } from 'react';
import { Header } from '@/components/header';
import '@/public/theme.css';
import './globals.css';

export const metadata = { title: 'Streak' };

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    <html lang="en" className="light">
      <body>
        <Header />
        {children}
      </body>
    </html>
  );
}
