import { headers } from 'next/headers';
import type { ReactNode } from 'react';
import { negotiateLocale } from '@/lib/apple/button-locales';
import { signInButton } from '../brand';
import { AppleButton } from './apple-button';

/** This app's own button, in the visitor's language. */
export async function SignInButton({ returnTo }: { returnTo: string }): Promise<ReactNode> {
  const language = (await headers()).get('accept-language');
  const locale = signInButton.variant === 'logo' ? undefined : negotiateLocale(language);
  return <AppleButton locale={locale} {...signInButton} returnTo={returnTo} />;
}
