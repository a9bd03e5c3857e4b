import type { ButtonOptions } from '@/lib/apple/button';

// Make it yours here. The colours are at the top of public/theme.css, and the icon is public/icon.svg.

export const appName = 'Starter';

/** Try the options at /button. The language is chosen for each visitor. */
export const signInButton: ButtonOptions = { width: 240, height: 48, borderRadius: 20 };
