import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { getMessages } from '@/lib/auth';
import type { Messages } from '@/lib/auth/messages';

/** A page's props. Next's own `PageProps` names the route, so it would break when a page is moved. */
export interface Props {
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** Makes a `generateMetadata` that sets the page's title to one of the messages. */
export function titled(key: keyof Messages): () => Promise<Metadata> {
  return async () => ({ title: (await getMessages())[key] });
}

interface NoticeProps {
  text?: string;
  role?: 'status' | 'alert';
  /** Whether it has the colour of an error. By default, an alert does. */
  isProblem?: boolean;
}

/** A message in a tinted box. Without `text`, it renders nothing. */
export function Notice({
  text,
  role = 'status',
  isProblem = role === 'alert',
}: NoticeProps): ReactNode {
  if (!text) return null;
  return (
    <p role={role} className={isProblem ? 'notice problem' : 'notice'}>
      {text}
    </p>
  );
}
