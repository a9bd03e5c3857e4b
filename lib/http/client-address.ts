import { headers } from 'next/headers';
import { getConfig } from '@/lib/config';
import { clientAddress } from './rate-limit';

/** The first 64 bits of an IPv6 address, written in one way. */
function ipv6Network(address: string): string {
  const [start = '', end = ''] = new URL(`http://[${address}]`).hostname.slice(1, -1).split('::');
  const first = start.split(':').filter(Boolean);
  const last = end.split(':').filter(Boolean);
  const zeros = Array<string>(8 - first.length - last.length).fill('0');
  return `${[...first, ...zeros, ...last].slice(0, 4).join(':')}::/64`;
}

/**
 * The visitor's IP address, as a key for a rate limit of your own. It follows TRUSTED_PROXY_HOPS. For IPv6
 * it is the /64 network, since one customer has all of that.
 */
export async function getClientAddress(): Promise<string> {
  const forwardedFor = (await headers()).get('x-forwarded-for');
  const address = clientAddress(forwardedFor, getConfig().trustedProxyHops);
  return address.includes(':') ? ipv6Network(address) : address;
}
