import { createTransport } from 'nodemailer';
import { getConfig } from '@/lib/config';

interface Mail {
  to: string;
  subject: string;
  text: string;
}

/** A person is waiting, and nodemailer's own limits are minutes long. */
const TIME_LIMITS = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 10_000 };

/** Sends through SMTP_URL. While you use the Apple simulator, it can print the message instead. */
export async function sendMail(mail: Mail): Promise<void> {
  const { SMTP_URL, MAIL_FROM } = process.env;
  if (SMTP_URL && MAIL_FROM) {
    // nodemailer ignores other options beside a URL, but reads them from its query.
    const url = new URL(SMTP_URL);
    for (const [name, ms] of Object.entries(TIME_LIMITS)) url.searchParams.set(name, String(ms));
    await createTransport(url.href).sendMail({ from: MAIL_FROM, ...mail });
  } else if (getConfig().usesSimulator) {
    console.log(`To: ${mail.to}\nSubject: ${mail.subject}\n\n${mail.text}\n`);
  } else {
    throw Object.assign(new Error('Set SMTP_URL and MAIL_FROM.'), {
      code: 'SMTP_URL or MAIL_FROM is not set',
    });
  }
}
