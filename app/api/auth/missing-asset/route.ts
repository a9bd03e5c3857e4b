import { route } from '@/lib/http/respond';

/** Requests for a missing file under /_next are rewritten to here. lib/next/caching.ts says why. */
export const GET = route('missing_asset', async () => new Response('Not Found', { status: 404 }));
