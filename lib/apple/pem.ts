// Reads a PEM file from an environment variable. Dashboards and editors change such text in many ways:
// they add quotes, join the lines, write \n for a line break, or drop the BEGIN and END lines.

/** Decodes a whole PEM file that was encoded as base64. Any other text is returned unchanged. */
export function unwrapPem(text: string): string {
  const decoded = Buffer.from(text, 'base64').toString();
  return decoded.includes('-----BEGIN') ? decoded : text;
}

/** Returns a PEM file's bytes. It ignores the BEGIN and END lines, escapes, white space and quotes. */
export function pemToDer(pem: string): Buffer {
  return Buffer.from(pem.replace(/-----[A-Z ]+-----|\\+[nr]|[\s"'`]/g, ''), 'base64');
}
