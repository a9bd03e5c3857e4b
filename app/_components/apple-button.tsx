import type { ReactNode } from 'react';
import {
  buttonLocale,
  type ButtonOptions,
  buttonParameters,
  buttonSize,
  buttonSrcSet,
  buttonTitle,
  checkButtonOptions,
} from '@/lib/apple/button';
import { toLanguageTag } from '@/lib/apple/button-locales';
import { appendQuery } from '@/lib/apple/query';
import { sitePath } from '@/lib/settings/built';
import styles from './apple-button.module.css';
import { DarkSource } from './dark-source';

export type AppleButtonProps = ButtonOptions & {
  /** Where the person goes after signing in. Default: `afterSignIn`. */
  returnTo?: string;
  /** To reauthenticate: the signed-in user's ID. Any other Apple Account is then refused. */
  account?: string;
  /** A downloaded copy in public/, shown in place of Apple's. Give its size as well. */
  src?: string;
  /** The copy for dark pages. */
  darkSrc?: string;
};

/**
 * Apple's button image, as a link that starts a sign-in. It works in server and client components. With no
 * `color`, it is black on light pages and white on dark ones. It throws if Apple would refuse an option.
 */
export function AppleButton(props: AppleButtonProps): ReactNode {
  const { returnTo, account, src, darkSrc, ...options } = props;
  checkButtonOptions(options);
  const { color, variant, borderRadius = buttonParameters.borderRadius.default } = options;
  const size = buttonSize(options);
  // getConfig() is not available in the browser, or while a page is prerendered.
  const origin = process.env.APPLE_SIMULATOR_URL?.trim() || undefined;
  const imageIn = (color: 'black' | 'white'): string => buttonSrcSet({ ...options, color }, origin);
  const onDark = src ? darkSrc : !color && imageIn('white');

  const query = { ...(returnTo && { return_to: returnTo }), ...(account && { account }) };

  // This is a plain link, because <Link> would prefetch it.
  return (
    <a
      className={styles.button}
      href={appendQuery(sitePath('/api/auth/apple'), query)}
      aria-label={buttonTitle(options)}
      lang={toLanguageTag(buttonLocale(options))}
      data-color={color}
      style={{
        width: size.width,
        aspectRatio: `${size.width} / ${size.height}`,
        borderRadius: (borderRadius * size.height) / 100,
      }}
    >
      {/* The image covers this, unless it fails to load. Its corners are rounder, so they never show. */}
      <span
        dir="auto"
        style={{
          borderRadius,
          fontSize: Math.min(size.height * 0.38, size.width / (variant === 'logo' ? 3.2 : 13)),
        }}
      >
        {variant === 'logo' ? 'Apple' : buttonTitle(options)}
      </span>
      <picture>
        {onDark && <DarkSource srcSet={onDark} />}
        <img src={src} srcSet={src ? undefined : imageIn(color ?? 'black')} alt="" />
      </picture>
    </a>
  );
}
