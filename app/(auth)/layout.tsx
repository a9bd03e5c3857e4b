import { connection } from 'next/server';
import type { ReactNode } from 'react';
import '@/app/_components/auth.css';
import { CrashWords } from '@/app/_components/crash-page';
import { getMessages } from '@/lib/auth';
import { textDirection } from '@/lib/auth/messages';
import { getConfig } from '@/lib/config';

export * from '@/app/_components/blocking';

/** Wraps the starter's pages in the `siwa` element, to which their styles are limited. */
export default async function Layout({ children }: { children: ReactNode }): Promise<ReactNode> {
  // Render at request time, because a build has no environment variables for getConfig().
  await connection();
  const { apple, usesSimulator } = getConfig();
  const { lang, simulator, crashTitle, crashText, tryAgain } = await getMessages();

  return (
    <div className="siwa" lang={lang} dir={textDirection(lang)}>
      <CrashWords value={{ crashTitle, crashText, tryAgain }}>{children}</CrashWords>
      {usesSimulator && (
        <footer className="small">
          <a href={apple.origin}>{simulator}</a>
        </footer>
      )}
    </div>
  );
}
