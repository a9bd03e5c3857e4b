import type { ButtonOptions } from '@/lib/apple/button';

// This file is yours to change. For the colours and the icon, see docs/styling.md.

export const appName = 'Starter';

/** Try the options at /button. The language is chosen for each visitor. */
export const signInButton: ButtonOptions = { width: 240, height: 48, borderRadius: 20 };
