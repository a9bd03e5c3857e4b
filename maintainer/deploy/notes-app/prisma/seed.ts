// Run it with `npx prisma db seed`, while `npm run dev` is running.
import { db } from '@/lib/db';
import { seedUser } from '@/tests/seed';

const admin = await seedUser({ email: 'ada@example.com', firstName: 'Ada', lastName: 'Admin' });
await db().user.update({ where: { id: admin.id }, data: { role: 'admin' } });

await db().invitation.createMany({ data: { email: 'guest@example.org' }, skipDuplicates: true });
