import { createTransport } from 'nodemailer';
import { getConfig } from '@/lib/config';

interface Mail {
  to: string;
  subject: string;
  text: string;
}

/** Sends through SMTP_URL. While you use the Apple simulator, it can print the message instead. */
export async function sendMail(mail: Mail): Promise<void> {
  const { SMTP_URL, MAIL_FROM } = process.env;
  if (SMTP_URL && MAIL_FROM) {
    await createTransport(SMTP_URL).sendMail({ from: MAIL_FROM, ...mail });
  } else if (getConfig().usesSimulator) {
    console.log(`To: ${mail.to}\nSubject: ${mail.subject}\n\n${mail.text}\n`);
  } else {
    throw new Error('Set SMTP_URL and MAIL_FROM.');
  }
}
