import { setTimeout as sleep } from 'node:timers/promises';
import { Suspense } from 'react';
import { getCurrentUser } from '@/lib/auth';

async function Email() {
  await sleep(200);
  return (await getCurrentUser())?.email;
}

export default function Late() {
  return (
    <Suspense>
      <Email />
    </Suspense>
  );
}
