'use client';

import * as Menu from '@radix-ui/react-dropdown-menu';
import Link from 'next/link';
import { useRouter } from 'next/navigation';
import { AppleButton } from '@/app/_components/apple-button';
import { signOut, useUser } from '@/lib/auth/client';

export function UserMenu() {
  const { user, isLoading, error } = useUser();
  const router = useRouter();
  if (isLoading) return null;
  if (!user && error) return <span>Cannot reach the server</span>;
  if (!user) {
    // On the sign-in page, keep the return URL. This runs only in the browser, after loading.
    const returnTo = new URLSearchParams(location.search).get('return_to') ?? undefined;
    return <AppleButton type="continue" width={180} returnTo={returnTo} />;
  }

  return (
    <Menu.Root>
      <Menu.Trigger className="button">{user.name ?? 'Your account'}</Menu.Trigger>
      <Menu.Content className="card">
        <Menu.Item asChild>
          <Link href="/settings">Settings</Link>
        </Menu.Item>
        <Menu.Item onSelect={() => signOut().then(() => router.refresh())}>Sign out</Menu.Item>
      </Menu.Content>
    </Menu.Root>
  );
}
