import * as z from 'zod';
import { checkAccount } from '@/lib/auth/account-option';
import { requireSessionForChange } from '@/lib/auth/current-session';
import { formRoute } from '@/lib/auth/form-route';
import { rename } from '@/lib/auth/rename';
import { hasJsonBody, readJson } from '@/lib/http/body';
import { route, seeOther } from '@/lib/http/respond';

const fromForm = formRoute('name_edit', async (form, session) => {
  await rename(session, Object.fromEntries(form));
  return seeOther('/account?done=name');
});

const fromJson = route('name_edit', async (request) => {
  const session = await requireSessionForChange(request);
  const body = await readJson(request, z.looseObject({}));
  checkAccount(body.account, session);
  await rename(session, body);
  return new Response(null, { status: 204 });
});

export function POST(request: Request): Promise<Response> {
  return hasJsonBody(request) ? fromJson(request) : fromForm(request);
}
