import type { ButtonOptions } from '@/lib/apple/button';

export const appName = 'Notes';

/** Try the options at /button. The language is chosen for each visitor. */
export const signInButton: ButtonOptions = { width: 240, height: 48, borderRadius: 20 };
