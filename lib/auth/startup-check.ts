import { sessionLifetime } from '@/lib/account/session-lifetime';
import { exitUnlessConfigured } from '@/lib/config';

/** Without this, Next.js would keep running and respond to every request with 500. */
export function exitIfMisconfigured(): void {
  exitUnlessConfigured();
  try {
    sessionLifetime();
  } catch (error) {
    console.error((error as Error).message);
    process.exit(1);
  }
}
