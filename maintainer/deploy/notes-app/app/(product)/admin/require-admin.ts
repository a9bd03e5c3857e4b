import { notFound } from 'next/navigation';
import { requireUser } from '@/lib/auth';

export async function requireAdmin(): Promise<void> {
  const user = await requireUser();
  if (user.role !== 'admin') notFound();
}
