import Link from 'next/link';
import { requireUser, safeDestination } from '@/lib/auth';

export default async function Welcome({ searchParams }: PageProps<'/welcome'>) {
  const user = await requireUser();
  const next = safeDestination((await searchParams).return_to);
  return (
    <main className="card centered">
      <h1>Welcome, {user.firstName ?? 'friend'}</h1>
      <Link href={next}>Get started</Link>
    </main>
  );
}
