/**
 * Adds query parameters to a URL, and encodes a space as `%20`.
 *
 * `URLSearchParams` alone would write `scope=name+email`. Safari's Face ID sheet then silently drops the
 * name and the email address. Some native apps' URL parsers do not read `+` as a space either.
 */
export function appendQuery(url: string, parameters: Record<string, string>): string {
  const query = new URLSearchParams(parameters).toString().replaceAll('+', '%20');
  if (!query) return url;
  const separator = url.includes('?') ? '&' : '?';
  return url + separator + query;
}
