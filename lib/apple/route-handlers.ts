// Joins sign-in.ts to an app's two routes: checks what the app passes and returns, and sends the cookies.
import * as z from 'zod';
import { asFailure, Failure, type FailureCode } from './failure';
import { toJson } from './json';
import type { WebSettings } from './options';
import type { Person } from './person';
import { RequestCookies } from './request-cookies';
import { callback, start } from './sign-in';

/** Return a response from each. Do not call Next.js's `redirect()`, whose 307 would post Apple's form again. */
export interface CallbackHandlers<Data> {
  /** Find or create your user by `person.sub`, and start your session. */
  onSuccess(person: Person<Data>): Response | Promise<Response>;
  /** Nobody is signed in by this request. `data` is undefined if the attempt was not found. */
  onFailure(failure: { code: FailureCode; data: Data | undefined }): Response | Promise<Response>;
}

/** With this much, a browser can still keep two attempts within their 4 kB. */
const MAX_DATA_BYTES = 1024;

// A misspelled key is refused, as a link that lost its `data` would become a sign-up.
const startOptionsSchema = z.strictObject({ data: z.unknown().optional() });

function readData(options: unknown): unknown {
  const parsed = startOptionsSchema.safeParse(options);
  if (parsed.error) throw new Failure('misconfigured', "start's second argument must be { data }");
  const { data } = parsed.data;
  if (data === undefined) return undefined;

  const json = toJson(data);
  if (json === undefined) throw new Failure('misconfigured', "start's data must be JSON");
  if (Buffer.byteLength(json) > MAX_DATA_BYTES) {
    throw new Failure('invalid_request', `data is over ${MAX_DATA_BYTES} bytes`);
  }
  // An object such as a URL or a MongoDB ID comes back as what its `toJSON` gives.
  return JSON.parse(json);
}

/** A failure's message holds no personal data. */
function logFailure({ status, message }: Failure): void {
  console[status >= 500 ? 'error' : 'warn'](`Sign in with Apple: ${message}`);
}

/** A copy of the response, with our cookies. The headers of `Response.redirect()` cannot be changed. */
function withCookies(response: Response, cookies: RequestCookies): Response {
  const headers = new Headers(response.headers);
  headers.set('cache-control', 'no-store');
  for (const cookie of cookies.changes) headers.append('set-cookie', cookie);
  // After a 307, the default of `NextResponse.redirect()`, the browser would post Apple's form to the next page.
  const status = [307, 308].includes(response.status) ? 303 : response.status;
  return new Response(response.body, { status, headers });
}

export async function handleStart(
  settings: WebSettings,
  request: Request,
  options: unknown,
): Promise<Response> {
  const cookies = new RequestCookies(request, settings);
  try {
    return withCookies(await start(settings, request, cookies, readData(options)), cookies);
  } catch (error) {
    // A visitor can cause these, by a prefetch or by a long value that the app puts in `data`.
    if (!(error instanceof Failure) || error.code !== 'invalid_request') throw error;
    logFailure(error);
    const body = { error: error.code, error_description: error.description };
    return withCookies(Response.json(body, { status: error.status }), cookies);
  }
}

export async function handleCallback<Data>(
  settings: WebSettings,
  request: Request,
  handlers: CallbackHandlers<Data>,
): Promise<Response> {
  for (const name of ['onSuccess', 'onFailure'] as const) {
    if (typeof handlers?.[name] !== 'function') {
      throw new Failure('misconfigured', `callback needs the function ${name}`);
    }
  }

  const cookies = new RequestCookies(request, settings);
  const outcome = await callback(settings, request, cookies).catch((error: unknown) => ({
    failure: asFailure(error),
    data: undefined,
  }));
  if ('repost' in outcome) return outcome.repost;

  // The cookie is sealed, so its data is what this app gave to `start`.
  if ('person' in outcome) {
    const response = await handlers.onSuccess(outcome.person as Person<Data>);
    return withCookies(requireResponse('onSuccess', response), cookies);
  }
  logFailure(outcome.failure);
  const code = codeForVisitor(outcome.failure);
  const response = await handlers.onFailure({ code, data: outcome.data as Data | undefined });
  return withCookies(requireResponse('onFailure', response), cookies);
}

/** To a visitor, a used code and a malformed form are both a response that could not be accepted. */
function codeForVisitor({ code }: Failure): FailureCode {
  return code === 'invalid_grant' || code === 'invalid_request' ? 'invalid_response' : code;
}

function requireResponse(handler: string, response: unknown): Response {
  if (response instanceof Response) return response;
  throw new Failure('misconfigured', `${handler} must return a Response`);
}
