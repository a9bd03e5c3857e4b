import { auth, deleteUser } from '@/auth';

export async function POST() {
  await deleteUser((await auth())!.user!.id!);
  return new Response();
}
