export function text(value: string): string {
  return value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
}

export function hiddenInputs(fields: Iterable<[string, string]>): string {
  return [...fields]
    .map(([name, value]) => `<input type="hidden" name="${text(name)}" value="${text(value)}">`)
    .join('');
}

const STYLE = `
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
  * { box-sizing: border-box }
  body { margin: 0 }
  header { padding: .5rem 1rem; background: #ffe08a; color: #3a2c00; text-align: center }
  main { max-width: 30rem; margin: 2rem auto; padding: 0 1rem }
  h1 { font-size: 1.5rem; line-height: 1.25 }
  h2 { font-size: 1.1rem; margin: 0 }
  fieldset, section { margin: 1rem 0; padding: 1rem; border: 1px solid #8886; border-radius: .75rem; min-width: 0 }
  label { display: block; padding: .25rem 0 }
  input[type=text] { display: block; width: 100%; padding: .5rem; font: inherit }
  nav, .actions { display: flex; flex-wrap: wrap; gap: .5rem }
  nav a, button { padding: .55rem 1rem; border: 1px solid #888; border-radius: .5rem; background: none; color: inherit; font: inherit; text-decoration: none; cursor: pointer }
  nav a[aria-current], button.main { background: CanvasText; color: Canvas }
  [role=status] { padding: .75rem 1rem; border-radius: .5rem; background: #8882 }`;

export function page(title: string, body: string, status = 200): Response {
  const html = `<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>${text(title)} · Apple simulator</title><style>${STYLE}</style>
<header><strong>Apple simulator.</strong> This is not Apple. It runs on your machine.</header>
<main><h1>${text(title)}</h1>${body}</main></html>`;
  return new Response(html, { status, headers: { 'content-type': 'text/html; charset=utf-8' } });
}
