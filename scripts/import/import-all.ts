import { checkSource, parseRow, readRows } from './check-source';
import { checkOptions, type ImportOptions } from './identities';
import { type NewUser, toNewUser } from './new-user';
import { BadRow, type Source } from './old-user';
import { type Outcome, save } from './save';

const BATCH_SIZE = 200;

type Counts = Record<Exclude<Outcome, 'id-taken'> | 'bad', number>;
type Entry = NewUser & { label: string };

/** Some systems make the ID from an email address or a subject. Such an ID is not printed. */
function labelOf(number: number, row: unknown, idField: string): string {
  const id = (row as Record<string, unknown> | null)?.[idField];
  return typeof id === 'string' && /^[\w-]{1,64}$/.test(id)
    ? `Row ${number} (${id})`
    : `Row ${number}`;
}

/**
 * Opens the source twice: once to check it, and once to save its users. Holds one batch in memory at
 * a time, and prints each bad row as it finds it.
 */
export async function importAll(openSource: () => Source, options: ImportOptions): Promise<Counts> {
  checkOptions(options);
  await checkSource(openSource(), options);
  const counts = { imported: 0, present: 0, completed: 0, incomplete: 0, bad: 0 };

  function refuse(label: string, reason: string): void {
    counts.bad++;
    console.error(`${label}: ${reason}.`);
  }

  /** Halves a batch that is refused, until the row at fault stands alone. */
  async function saveOrSplit(batch: Entry[]): Promise<void> {
    const [first] = batch;
    if (!first) return;
    const outcomes = await save(batch, options.emailMethod);
    if (outcomes !== 'identity-taken') {
      for (const [{ label }, outcome] of outcomes) {
        if (outcome === 'id-taken') refuse(label, 'another user was imported with its ID');
        else counts[outcome]++;
      }
    } else if (batch.length === 1) {
      refuse(first.label, 'another user has one of its identities');
    } else {
      const half = Math.ceil(batch.length / 2);
      await saveOrSplit(batch.slice(0, half));
      await saveOrSplit(batch.slice(half));
    }
  }

  const source = openSource();
  let batch: Entry[] = [];
  let rowNumber = 0;
  for await (const row of readRows(source)) {
    rowNumber++;
    const label = labelOf(rowNumber, row, source.idField);
    try {
      batch.push({ label, ...toNewUser(parseRow(source, row), options) });
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      refuse(label, error.message);
    }
    if (batch.length === BATCH_SIZE) {
      await saveOrSplit(batch);
      batch = [];
    }
  }
  await saveOrSplit(batch);
  return counts;
}
