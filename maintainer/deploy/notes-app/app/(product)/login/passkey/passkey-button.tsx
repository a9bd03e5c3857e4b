'use client';

import { startAuthentication, startRegistration } from '@simplewebauthn/browser';
import { useState } from 'react';
import { sitePath } from '@/lib/auth/client';
import * as actions from './actions';

async function register(state: string) {
  const optionsJSON = await actions.getRegistrationOptions(state);
  return actions.finishRegistration(state, await startRegistration({ optionsJSON }));
}

async function authenticate(state: string) {
  const optionsJSON = await actions.getAuthenticationOptions(state);
  return actions.finishAuthentication(state, await startAuthentication({ optionsJSON }));
}

export function PasskeyButton({ state, isNew }: { state: string; isNew: boolean }) {
  const [message, setMessage] = useState<string>();

  async function handleClick() {
    setMessage(undefined);
    try {
      const { redirectTo, error } = await (isNew ? register(state) : authenticate(state));
      if (error === 'invalid_response') setMessage('We could not accept that passkey.');
      else location.assign(sitePath(redirectTo));
    } catch (error) {
      // The user closed the browser's dialog, or this device already has a passkey for the account.
      console.warn(error);
      setMessage('That did not work. Try again, or use another device.');
    }
  }

  return (
    <>
      <button className="button primary" onClick={handleClick}>
        {isNew ? 'Create a passkey' : 'Use a passkey'}
      </button>
      {message && <p role="alert">{message}</p>}
    </>
  );
}
