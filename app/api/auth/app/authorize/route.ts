import { failurePage, route } from '@/lib/http/respond';
import { authorizeApp } from '@/lib/native/authorize';

export const GET = route('app_authorize', authorizeApp, failurePage);
