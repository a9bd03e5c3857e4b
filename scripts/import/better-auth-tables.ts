// Finds Better Auth's tables by their columns. Their names depend on the adapter and its options:
// camelCase or snake_case, singular or plural, a custom `modelName`, and any schema.
import { type Client, escapeIdentifier } from 'pg';

export interface Table {
  id: number;
  schema: string;
  /** With its schema, and quoted for SQL. */
  sqlName: string;
  name: string;
  isOnSearchPath: boolean;
  columns: string[];
  /** The IDs of the tables that its foreign keys lead to. */
  references: number[];
}

const ACCOUNT_FIELDS = ['userId', 'providerId', 'accountId'];
const USER_FIELDS = ['id', 'name', 'email', 'emailVerified', 'createdAt'];

const TABLES_AND_VIEWS = `
  SELECT t.oid AS id, s.nspname AS schema, t.relname AS name,
    format('%I.%I', s.nspname, t.relname) AS "sqlName",
    pg_table_is_visible(t.oid) AS "isOnSearchPath",
    ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = t.oid AND NOT attisdropped) AS columns,
    ARRAY(SELECT confrelid FROM pg_constraint WHERE conrelid = t.oid AND contype = 'f') AS "references"
  FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace
  WHERE t.relkind IN ('r', 'p', 'v') AND NOT t.relispartition
  ORDER BY 2, 3`;

function ignoringCase(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

/** The column that holds one of Better Auth's fields, quoted for SQL. Undefined if there is none. */
export function findColumn({ columns }: Table, field: string): string | undefined {
  const column = columns.includes(field)
    ? field
    : columns.find((name) => ignoringCase(name) === ignoringCase(field));
  return column && escapeIdentifier(column);
}

function hasFields(table: Table, fields: string[]): boolean {
  return fields.every((field) => findColumn(table, field));
}

/** Narrows the candidates by each preference in turn, and throws unless one table is left. */
function chooseOne(
  tables: Table[],
  model: string,
  fields: string[],
  preferences: ((table: Table) => boolean)[],
): Table {
  let candidates = tables.filter((table) => hasFields(table, fields));
  for (const isPreferred of preferences) {
    if (candidates.some(isPreferred)) candidates = candidates.filter(isPreferred);
  }
  const [table] = candidates;
  if (!table) {
    throw new Error(
      `OLD_DATABASE_URL has no ${model} table of Better Auth's. None has the columns ${fields.join(', ')}, in camelCase or snake_case. If you renamed them, see docs/importing.md.`,
    );
  }
  if (candidates.length > 1) {
    const names = candidates.map(({ sqlName }) => sqlName).join(', ');
    throw new Error(
      `Several tables could be Better Auth's ${model} table: ${names}. Add schema=NAME to the query of OLD_DATABASE_URL, or see docs/importing.md.`,
    );
  }
  return table;
}

/** Looks in one schema if it is given, and otherwise in all of them. */
export async function findTables(
  client: Client,
  schema: string | null,
): Promise<{ user: Table; account: Table }> {
  const { rows } = await client.query<Table>(TABLES_AND_VIEWS);
  const tables = rows.filter((table) => !schema || table.schema === schema);

  const account = chooseOne(tables, 'account', ACCOUNT_FIELDS, [(table) => table.isOnSearchPath]);
  const user = chooseOne(tables, 'user', USER_FIELDS, [
    (table) => account.references.includes(table.id),
    (table) => table.schema === account.schema,
    (table) => /^users?$/i.test(table.name),
  ]);
  return { user, account };
}
