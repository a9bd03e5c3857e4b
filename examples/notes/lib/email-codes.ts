// One-time codes. Each belongs to one attempt and one email address, and works only with both.
import { createHmac, randomInt } from 'node:crypto';
import { getClientAddress } from '@/lib/auth';
import { db, type Transaction } from '@/lib/db';
import { sendMail } from '@/lib/mail';
import type { EmailCode } from '@/prisma/generated/client';

const DIGITS = 8;
const MAX_GUESSES = 5;

/** Codes in an hour. The last limit caps the mail that strangers can make you send, so raise it as you grow. */
const MAX_PER_MAILBOX = 5;
const MAX_PER_CLIENT = 20;
const MAX_PER_SITE = 500;

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const LIFETIME = 10 * MINUTE;
const RESEND_DELAY = 30 * SECOND;
const DOUBLE_CLICK = 10 * SECOND;

function fromNow(milliseconds: number): Date {
  return new Date(Date.now() + milliseconds);
}

/** Codes and addresses are easy to guess, so a hash without a key would not hide them. */
function keyedHash(...parts: string[]): string {
  const key = process.env.AUTH_SECRET;
  if (!key) throw new Error('AUTH_SECRET is not set.');
  return createHmac('sha256', key)
    .update(JSON.stringify(['email code', ...parts]))
    .digest('base64url');
}

/** Many addresses reach one mailbox: sam+shop@example.com, or s.am@gmail.com. */
function mailboxOf(email: string): string {
  const [name = '', domain] = email.replace(/\+.*@/, '@').split('@');
  return `${domain === 'gmail.com' ? name.replaceAll('.', '') : name}@${domain}`;
}

/** The attempt's newest code, apart from those that could not be sent. */
function findLatestCode(tx: Transaction, state: string): Promise<EmailCode | null> {
  return tx.emailCode.findFirst({
    where: { state, mailboxHash: { not: null } },
    orderBy: { id: 'desc' },
  });
}

async function isOverALimit(
  tx: Transaction,
  mailboxHash: string,
  clientHash: string,
): Promise<boolean> {
  await tx.emailCode.deleteMany({ where: { countsUntil: { lt: new Date() } } });
  return (
    (await tx.emailCode.count({ where: { clientHash } })) >= MAX_PER_CLIENT ||
    (await tx.emailCode.count({ where: { mailboxHash } })) >= MAX_PER_MAILBOX ||
    (await tx.emailCode.count({ where: { mailboxHash: { not: null } } })) >= MAX_PER_SITE
  );
}

/** Stores the code and returns its row's ID, unless there is a reason not to send one. */
async function reserve(
  state: string,
  email: string,
  code: string,
): Promise<bigint | 'just_sent' | 'too_many'> {
  const mailboxHash = keyedHash(mailboxOf(email));
  const clientHash = keyedHash(await getClientAddress());
  const requestHash = keyedHash(state, email);

  return db().$transaction(async (tx) => {
    // Concurrent requests take turns here. Otherwise they would all count the same rows.
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('EmailCode'))`;
    const latest = await findLatestCode(tx, state);
    if (latest?.requestHash === requestHash && latest.createdAt > fromNow(-RESEND_DELAY))
      return 'just_sent';
    if (await isOverALimit(tx, mailboxHash, clientHash)) return 'too_many';

    const { id } = await tx.emailCode.create({
      data: {
        state,
        requestHash,
        codeHash: keyedHash(state, email, code),
        guessesLeft: MAX_GUESSES,
        validUntil: fromNow(LIFETIME),
        mailboxHash,
        clientHash,
        countsUntil: fromNow(60 * MINUTE),
      },
    });
    return id;
  });
}

/** Mails a code, which replaces the attempt's earlier one. A repeat within 30 seconds sends no second code. */
export async function mailCode(
  state: string,
  email: string,
  appName: string,
): Promise<'sent' | 'too_many' | 'not_sent'> {
  const code = String(randomInt(10 ** DIGITS)).padStart(DIGITS, '0');
  const id = await reserve(state, email, code);
  if (id === 'too_many') return id;
  if (id === 'just_sent') return 'sent';

  try {
    await sendMail({
      to: email,
      subject: `${code} is your code for ${appName}`,
      text: `Enter ${code} within 10 minutes. Give it to nobody. If you did not ask for it, ignore it.`,
    });
    return 'sent';
  } catch (error) {
    // The error's message can hold the address.
    console.error('A sign-in code could not be sent:', (error as { code?: string }).code);
    // This uses up none of the mailbox's codes. It counts against the client for a minute, to stop a flood.
    await db().emailCode.update({
      where: { id },
      data: { mailboxHash: null, countsUntil: fromNow(MINUTE) },
    });
    return 'not_sent';
  }
}

/** Whether this is the attempt's latest code, and was sent to this address. Each call spends a guess. */
export async function redeemCode(state: string, email: string, code: string): Promise<boolean> {
  const latest = await findLatestCode(db(), state);
  if (!latest) return false;

  // One UPDATE checks and spends the guess, so concurrent requests get no extra guesses.
  const { id } = latest;
  const { count } = await db().emailCode.updateMany({
    where: { id, guessesLeft: { gt: 0 }, validUntil: { gt: new Date() } },
    data: { guessesLeft: { decrement: 1 } },
  });
  if (count === 0 || latest.codeHash !== keyedHash(state, email, code)) return false;

  // The code stays valid just long enough for the second click of a double click.
  const validUntil = fromNow(DOUBLE_CLICK);
  await db().emailCode.updateMany({
    where: { id, validUntil: { gt: validUntil } },
    data: { validUntil },
  });
  return true;
}
