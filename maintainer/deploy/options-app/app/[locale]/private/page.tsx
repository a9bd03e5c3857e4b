import { requireUser } from '@/lib/auth';

export default async function Private() {
  return <h1>{(await requireUser()).name}</h1>;
}
