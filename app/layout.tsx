import type { Metadata } from 'next';
import { connection } from 'next/server';
import type { ReactNode } from 'react';
import { getConfig } from '@/lib/config';
import '@/public/theme.css';
import { appName } from './brand';

export const metadata: Metadata = {
  title: { default: appName, template: `%s · ${appName}` },
  icons: '/icon.svg',
};

export default async function Layout({ children }: { children: ReactNode }): Promise<ReactNode> {
  // Each response has its own script nonce, so no page can be rendered at build time.
  await connection();
  const { apple, usesSimulator } = getConfig();

  return (
    <html lang="en">
      <body>
        {children}
        {usesSimulator && (
          <footer className="muted small" style={{ textAlign: 'center' }}>
            Using the <a href={apple.origin}>Apple simulator</a>. Nothing reaches Apple.
          </footer>
        )}
      </body>
    </html>
  );
}
