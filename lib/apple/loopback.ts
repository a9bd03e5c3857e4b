/** A host name or an IP address, with or without the brackets of IPv6. */
export function isLoopbackHost(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\]|::1)$/i.test(host);
}

export function isLoopback(url: string): boolean {
  return isLoopbackHost(URL.parse(url)?.hostname ?? '');
}

/** Loopback, or a name like app.localhost, which browsers treat as loopback (RFC 6761, section 6.3). */
export function isLocalSite(url: string): boolean {
  return isLoopback(url) || Boolean(URL.parse(url)?.hostname.endsWith('.localhost'));
}
