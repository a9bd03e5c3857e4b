import { db } from '@/lib/db';

await db().invitation.createMany({
  data: { email: 'guest@outside.example' },
  skipDuplicates: true,
});
