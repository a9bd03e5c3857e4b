// A browser sends no SameSite=Lax cookie with Apple's cross-site POST, and some browsers send none at all.
// So the callback responds with a page that posts the same fields again from our own origin, which brings
// the cookies. The repost is not trusted any more than the original: the state is checked as always.
import { createHash } from 'node:crypto';
import { RESPONSE_FIELDS } from './authorization-response';
import { escapeHtml } from './html';

/** This field marks a reposted form, so that it is reposted only once. */
export const REPOSTED = 'reposted';

/** A form that holds Apple's fields. `content` is HTML. */
export function repostForm(action: string, parameters: URLSearchParams, content: string): string {
  const fields = [...parameters].filter(([name]) => RESPONSE_FIELDS.includes(name));
  const inputs = [...fields, [REPOSTED, '1'] as const].map(
    ([name, value]) => `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`,
  );
  return `<form method="post" action="${escapeHtml(action)}">${inputs.join('')}${content}</form>`;
}

// The button is for a browser that does not run this script. Otherwise a click would send the code twice.
const SCRIPT = 'document.body.hidden = true; document.forms[0].submit();';
const SCRIPT_HASH = createHash('sha256').update(SCRIPT).digest('base64');

export function repostResponse(redirectUri: string, parameters: URLSearchParams): Response {
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Signing you in</title>
${repostForm(redirectUri, parameters, '<button>Continue</button>')}
<script>${SCRIPT}</script>
</html>`;
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
    'content-security-policy': `default-src 'none'; script-src 'sha256-${SCRIPT_HASH}'; frame-ancestors 'none'`,
  };
  return new Response(html, { headers });
}
