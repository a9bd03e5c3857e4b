'use client';

import { useTheme } from 'next-themes';
import { signOut } from '@/lib/auth/client';

export function Controls() {
  const { setTheme } = useTheme();
  return (
    <>
      <button onClick={() => setTheme('dark')}>Dark</button>
      <button onClick={() => signOut().then(() => (document.title = 'Left'))}>Leave</button>
    </>
  );
}
