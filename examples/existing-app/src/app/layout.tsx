import type { ReactNode } from 'react';

export const metadata = { title: 'An existing app' };
export const viewport = { colorScheme: 'light dark' };

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en">
      <body style={{ fontFamily: 'system-ui' }}>{children}</body>
    </html>
  );
}
