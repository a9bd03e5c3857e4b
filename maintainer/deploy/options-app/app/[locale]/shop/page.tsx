import Link from 'next/link';

export default function Shop() {
  return (
    <main>
      <Link href="/account/delete" prefetch>
        Inside the proxy
      </Link>
      <Link href="/en/private?tab=2" prefetch>
        Outside the proxy
      </Link>
    </main>
  );
}
