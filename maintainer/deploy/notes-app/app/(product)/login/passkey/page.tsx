import { redirect } from 'next/navigation';
import { PasskeyButton } from './passkey-button';

export default async function Passkey({ searchParams }: PageProps<'/login/passkey'>) {
  // This `purpose` only chooses the button. The server trusts the one in the attempt's cookie.
  const { state, purpose } = await searchParams;
  if (typeof state !== 'string') redirect('/sign-in');

  return (
    <main className="card centered">
      <h1>Passkey</h1>
      <PasskeyButton state={state} isNew={purpose === 'link'} />
    </main>
  );
}
