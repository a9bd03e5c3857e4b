const messages = new Map([
  ['linked', 'Apple is now linked to your account.'],
  ['deleted', 'Your account is deleted.'],
  ['not_deleted', 'We could not tell Apple, so your account is not deleted. Please try again.'],
  [
    'account_changed',
    'That page was for an account that is no longer signed in. Nothing was changed.',
  ],
  [
    'already_linked',
    'That Apple Account belongs to another user, or you have already linked another one.',
  ],
  ['cancelled', 'You cancelled at Apple.'],
  ['expired', 'That sign-in was too old, had been used already, or began at another address.'],
]);

export function messageFor(code: string): string {
  return messages.get(code) ?? 'That did not work. Please try again.';
}

/** The location is relative, because behind a proxy `request.url` holds the server's own address. */
export function backToPage(message?: string): Response {
  const location = message ? `/apple?message=${message}` : '/apple';
  return new Response(null, { status: 303, headers: { location } });
}
