import type { ReactNode } from 'react';
import { getMessages, sitePath } from '@/lib/auth';

export async function AttemptIsOver(): Promise<ReactNode> {
  const messages = await getMessages();
  return (
    <main className="card centered">
      <h1>{messages.failedTitle}</h1>
      <p role="alert" className="notice problem">
        {messages.error_expired}
      </p>
      <a href={sitePath('/sign-in')}>{messages.startAgain}</a>
    </main>
  );
}
