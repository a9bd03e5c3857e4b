import { AppleButton } from '@/app/_components/apple-button';

export default function Home() {
  return (
    <main className="card centered">
      <h1 className="mt-8 text-5xl">Notes</h1>
      <AppleButton width={240} height={44} />
    </main>
  );
}
