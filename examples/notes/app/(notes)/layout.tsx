import type { ReactNode } from 'react';
import './notes.css';

export default function Layout({ children }: { children: ReactNode }): ReactNode {
  return <div className="siwa">{children}</div>;
}
