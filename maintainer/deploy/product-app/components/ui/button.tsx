// In the manner of a shadcn/ui component, with the same colour names.
import type { ComponentProps } from 'react';

export function Button(props: ComponentProps<'button'>) {
  return (
    <button
      data-slot="button"
      className="h-9 rounded-md bg-primary px-4 text-sm text-primary-foreground"
      {...props}
    />
  );
}
