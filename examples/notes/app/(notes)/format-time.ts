const format = new Intl.DateTimeFormat('en', {
  dateStyle: 'medium',
  timeStyle: 'short',
  timeZone: 'UTC',
});

/** The server does not know the person's time zone. */
export function formatTime(date: Date): string {
  return `${format.format(date)} UTC`;
}
