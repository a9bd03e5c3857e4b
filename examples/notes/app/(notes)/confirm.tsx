import type { ComponentProps, ReactNode } from 'react';
import { Button } from '@/app/action-form';

/** A button that asks first. It needs no JavaScript. */
export function ConfirmDelete({
  warning,
  ...button
}: ComponentProps<'button'> & { warning: string }): ReactNode {
  return (
    <details>
      <summary className="button danger">Delete…</summary>
      <p>{warning}</p>
      <Button className="danger" {...button}>
        Yes, delete
      </Button>
    </details>
  );
}
