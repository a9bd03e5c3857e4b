'use client';

import { type ComponentProps, type ReactNode, use, useEffect, useRef } from 'react';
import { ActionForm, type ActionFormProps, Button, ResultContext } from '@/app/action-form';
import { MAX_NOTE_LENGTH } from './limits';

interface Props extends Pick<ActionFormProps, 'action' | 'fields'> {
  /** It must include the user's ID, so that nobody else gets the draft. */
  draftKey: string;
  label: string;
  button: string;
  /** The text to edit. Without it, the field is emptied after each success. */
  savedText?: string;
}

/** A browser may refuse storage. The form then works without a draft. */
function withStorage<Value>(act: (storage: Storage) => Value): Value | undefined {
  try {
    return act(sessionStorage);
  } catch {
    return undefined;
  }
}

/**
 * Keeps the typed text in `sessionStorage` until the server has confirmed it. So the text survives a reload,
 * and the trip to the sign-in page after a session has ended. It goes when the tab is closed.
 */
export function DraftForm({ draftKey, label, button, savedText, ...form }: Props): ReactNode {
  const field = useRef<HTMLTextAreaElement>(null);

  const draftNotice = useRef<HTMLParagraphElement>(null);

  useEffect(() => {
    const draft = withStorage((storage) => storage.getItem(draftKey));
    if (!draft || !field.current || !draftNotice.current) return;
    field.current.value = draft;
    draftNotice.current.hidden = false;
  }, [draftKey]);

  function forgetDraft(): void {
    withStorage((storage) => storage.removeItem(draftKey));
    if (draftNotice.current) draftNotice.current.hidden = true;
  }

  function keepDraft(): void {
    withStorage((storage) => storage.setItem(draftKey, field.current?.value ?? ''));
  }

  function dropDraft(sent: FormData): void {
    // The person may have typed more while the request was under way.
    if (!field.current || field.current.value !== sent.get('text')) return;
    forgetDraft();
    if (savedText === undefined) field.current.value = '';
  }

  return (
    <ActionForm
      {...form}
      className="card"
      onInput={keepDraft}
      onSubmitCapture={keepDraft}
      onDone={dropDraft}
      onReset={forgetDraft}
    >
      <label htmlFor="text">{label}</label>
      <p ref={draftNotice} className="notice" hidden>
        This is a draft that you had not saved.
        {savedText && ' Saving it replaces the saved version above.'}
        <button type="reset" className="button">
          Discard the draft
        </button>
      </p>
      <TextField ref={field} defaultValue={savedText} />
      <Button className="primary">{button}</Button>
    </ActionForm>
  );
}

function TextField({ ref, defaultValue }: ComponentProps<'textarea'>): ReactNode {
  const { typed } = use(ResultContext);
  return (
    <textarea
      id="text"
      ref={ref}
      name="text"
      rows={4}
      dir="auto"
      defaultValue={typed ?? defaultValue}
      maxLength={MAX_NOTE_LENGTH}
      required
    />
  );
}
