import { headers } from 'next/headers';
import type { ReactNode } from 'react';
import { negotiateLocale } from '@/lib/apple/button-locales';
import { getCurrentUser, getMessages, safeDestination, sitePath } from '@/lib/auth';
import { format, lookUp } from '@/lib/auth/messages';
import { defaultDestination, withQuery } from '@/lib/http/destination';
import { rules } from '@/lib/rules';
import { signInButton } from '../brand';
import { AppleButton } from './apple-button';
import './auth.css';
import { KeepFragment } from './keep-fragment';

interface Props {
  /** Where the person goes after signing in. */
  returnTo: string;
  /**
   * Shows only these methods. For a signed-in user it asks them to sign in again: pass `listMethods()`.
   * An identity of any other account is then refused with `wrong_account`.
   */
  only?: string[];
}

/** Apple's button, and below it a link for each of the auth config's `methods`. A server component. */
export async function SignInButton(props: Props): Promise<ReactNode> {
  const { only } = props;
  if (only && !Array.isArray(only)) {
    throw new TypeError('SignInButton needs a list for `only`. Pass `await listMethods()`.');
  }
  const returnTo = safeDestination(props.returnTo);
  const messages = await getMessages();
  const methods = rules().methods ?? [];
  const account = only && (await getCurrentUser())?.id;
  const query = { return_to: returnTo, ...(account && { account }) };
  const language = rules().messages ? messages.lang : (await headers()).get('accept-language');
  const locale = signInButton.variant === 'logo' ? undefined : negotiateLocale(language);
  const isOffered = (id: string): boolean => only?.includes(id) ?? true;
  // Apple's guidelines allow no other button to be larger.
  const size = { width: signInButton.width ?? 140, minHeight: signInButton.height ?? 30 };

  return (
    <KeepFragment returnTo={returnTo}>
      {isOffered('apple') && (
        <AppleButton
          locale={locale}
          {...signInButton}
          account={account}
          returnTo={returnTo === defaultDestination() ? undefined : returnTo}
        />
      )}
      {methods
        .filter(({ id }) => isOffered(id))
        .map(({ id, label, path }) => (
          <a
            key={id}
            className="button siwa-button"
            style={size}
            href={sitePath(withQuery(path, query))}
          >
            {format(messages.signInWith, { method: lookUp(messages, 'method', id) ?? label })}
          </a>
        ))}
    </KeepFragment>
  );
}
