import { startAppleLink } from '@/lib/auth/apple-start';
import { failurePageOrJson, route } from '@/lib/http/respond';

export const POST = route('link', startAppleLink, failurePageOrJson);
