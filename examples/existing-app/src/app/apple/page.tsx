import { type ReactNode, Suspense } from 'react';
import { buttonImageUrl, type ButtonOptions, buttonTitle } from '@/lib/apple';
import { getSignedInUser } from '@/lib/demo-session';
import { continueAsGuest, deleteAccount, signOut } from './actions';
import { messageFor } from './messages';

interface Props {
  searchParams: Promise<{ message?: string | string[] }>;
}

const BUTTON_STYLE = {
  border: '1px solid',
  borderRadius: 8,
  padding: '8px 16px',
  cursor: 'pointer',
};

export default function ApplePage({ searchParams }: Props): ReactNode {
  return (
    <main style={{ display: 'grid', gap: 16, maxWidth: 480, margin: '48px auto', padding: 16 }}>
      <Suspense>
        <Account searchParams={searchParams} />
      </Suspense>
    </main>
  );
}

async function Account({ searchParams }: Props): Promise<ReactNode> {
  const { message } = await searchParams;
  const user = await getSignedInUser();
  // The Back button can return to a message that is no longer true.
  const isOutdated = (message === 'deleted' && user) || (message === 'linked' && !user?.apple);
  const notice = typeof message === 'string' && !isOutdated && (
    <p role="status">{messageFor(message)}</p>
  );

  if (!user) {
    return (
      <>
        <h1>Sign in</h1>
        {notice}
        <AppleButton href="/apple/start" type="sign-in" />
        <form action={continueAsGuest}>
          <button style={BUTTON_STYLE}>Continue as a guest</button>
        </form>
      </>
    );
  }

  return (
    <>
      <h1>
        User {user.id}: {user.name ?? 'no name'}
      </h1>
      {notice}
      {user.apple ? (
        <p>
          Apple is linked.{' '}
          {user.apple.email && !user.apple.isForwardingOff
            ? `We write to ${user.apple.email}.`
            : 'We cannot write to you.'}
        </p>
      ) : (
        <AppleButton href={`/apple/start?link=${user.id}`} type="continue" />
      )}
      <form action={signOut}>
        <button style={BUTTON_STYLE}>Sign out</button>
      </form>
      <form action={deleteAccount}>
        <input type="hidden" name="account" value={user.id} />
        <button style={BUTTON_STYLE}>Delete my account</button>
      </form>
    </>
  );
}

/** A plain `<a>`, because `<Link>` would prefetch the route. */
function AppleButton({ href, type }: { href: string; type: ButtonOptions['type'] }): ReactNode {
  const options = { type, width: 240, height: 48, scale: 2, border: true, color: 'white' } as const;
  const image = buttonImageUrl(options, process.env.APPLE_SIMULATOR_URL || undefined);
  return (
    <a href={href} aria-label={buttonTitle(options)} style={{ justifySelf: 'start' }}>
      <img src={image} alt={buttonTitle(options)} width={options.width} height={options.height} />
    </a>
  );
}
