import { RESPONSE_FIELDS } from '@/lib/apple/authorization-response';
import { ownUrl, signInPath } from '@/lib/http/destination';
import { getMessages } from '@/lib/http/language';
import { escapeHtml, htmlPage } from '@/lib/http/page';

/** This field marks a form from one of the pages below, so that it is reposted only once. */
export const REPOSTED = 'reposted';

function form(fields: [name: string, value: string][], content: string): string {
  const inputs = [...fields, [REPOSTED, '1'] as const].map(
    ([name, value]) => `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`,
  );
  return `<form method="post" action="${ownUrl('/api/auth/apple/callback')}">${inputs.join('')}${content}</form>`;
}

/**
 * A browser sends no SameSite=Lax cookie with Apple's cross-site POST, and some browsers send none at all.
 * This page posts the same fields again from our own origin, which brings the cookies. The repost is not
 * trusted any more than the original: the state is checked as always.
 */
export async function repostPage(parameters: URLSearchParams): Promise<Response> {
  const messages = await getMessages();
  const fields = [...parameters].filter(([name]) => RESPONSE_FIELDS.includes(name));
  return htmlPage({
    lang: messages.lang,
    title: messages.finishing,
    body: form(fields, `<button class="button primary">${escapeHtml(messages.continue)}</button>`),
    script: 'document.forms[0].submit();',
  });
}

/** A fragment never reaches the server. This page takes it out of the URL and posts it. */
export async function fragmentPage(): Promise<Response> {
  const messages = await getMessages();
  const note = `<a href="${escapeHtml(ownUrl(signInPath()))}">${escapeHtml(messages.needsScript)}</a>`;
  return htmlPage({
    lang: messages.lang,
    title: messages.finishing,
    body: form([], `<noscript>${note}</noscript>`),
    script: `
      const fields = new URLSearchParams(location.hash.slice(1));
      history.replaceState(null, '', location.pathname);
      for (const [name, value] of fields) {
        if (!${JSON.stringify(RESPONSE_FIELDS)}.includes(name)) continue;
        const input = Object.assign(document.createElement('input'), { type: 'hidden', name, value });
        document.forms[0].append(input);
      }
      document.forms[0].submit();`,
  });
}
