// Counts rows as Cloudflare bills them: SQL rows with their index entries, keys, and alarms.
import { realTime, shownTime } from "./clock.js";
import { add, around } from "./ledger.js";

/** The record of the object that each storage, `sql`, `kv` and transaction belongs to. */
const owners = new WeakMap();

const STATEMENT = /(?:'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?\*\/|[^;])+/g;

/** A cursor counts only the last statement of its query, so each is run by itself. */
const statementsOf = (query) =>
  query.includes(";") ? query.match(STATEMENT).filter((text) => text.trim()) : [query];

const labelOf = (statement) => statement.trim().replace(/\s+/g, " ").split(/ ?\(/)[0].slice(0, 60);

const bill = (part, label, rows) => add("rows", `${owners.get(part).kind}: ${label}`, rows);

let unmetered;

/** The cursors since `watchReads`. Each knows its rows only once it has been read. */
let cursors;

export function watchReads() {
  cursors = [];
  return true;
}

export const rowsRead = () => cursors.reduce((sum, cursor) => sum + cursor.rowsRead, 0);

function meterKeys(example) {
  around(example, "put", (part, put, keys, ...rest) => {
    bill(part, "put", typeof keys === "string" ? 1 : Object.keys(keys).length);
    return put(keys, ...rest);
  });
  around(example, "delete", (part, remove, keys, ...rest) => {
    bill(part, "delete", [keys].flat().length);
    return remove(keys, ...rest);
  });
}

function meterAlarms(example) {
  around(example, "getAlarm", async (part, get, ...rest) => {
    const time = await get(...rest);
    // The runtime's own is out of step once the clock has been put forward.
    return time && (owners.get(part).alarm ?? shownTime(time));
  });
  around(example, "deleteAlarm", (part, remove, ...rest) => {
    bill(part, "deleteAlarm", 1);
    owners.get(part).alarm = undefined;
    return remove(...rest);
  });
  return around(example, "setAlarm", (part, set, time, ...rest) => {
    bill(part, "setAlarm", 1);
    owners.get(part).alarm = Number(time);
    return set(realTime(Number(time)), ...rest);
  });
}

function rowsHeld({ sql }) {
  const tables = sql.exec("SELECT name FROM sqlite_master WHERE type = 'table'").toArray();
  return tables
    .filter(({ name }) => !name.startsWith("_"))
    .reduce((sum, { name }) => sum + sql.exec(`SELECT count(*) AS n FROM "${name}"`).one().n, 0);
}

function install(storage) {
  around(storage.sql, "exec", (sql, exec, query, ...values) => {
    const statements = statementsOf(query);
    let cursor;
    for (const [index, statement] of statements.entries()) {
      // `exec` takes the first step, in which SQLite makes every change, even with RETURNING.
      cursor = exec(statement, ...(index === statements.length - 1 ? values : []));
      cursors?.push(cursor);
      if (cursor.rowsWritten > 0) bill(sql, labelOf(statement), cursor.rowsWritten);
    }
    return cursor;
  });
  around(storage, "deleteAll", (part, deleteAll, ...rest) => {
    add("dropped", owners.get(part).kind, rowsHeld(part));
    owners.get(part).alarm = undefined;
    return deleteAll(...rest);
  });
  let metersTransactions = false;
  around(storage, "transaction", (part, transact, work, ...rest) => {
    const metered = (transaction) => {
      owners.set(transaction, owners.get(part));
      if (!metersTransactions) for (const meter of [meterKeys, meterAlarms]) meter(transaction);
      metersTransactions = true;
      return work(transaction);
    };
    return transact(metered, ...rest);
  });
  meterKeys(storage);
  meterKeys(storage.kv);
  return { setAlarm: meterAlarms(storage) };
}

/** Bills this storage's writes to `record.kind`, and keeps its alarm's time in `record.alarm`. */
export function meterStorage(storage, record) {
  unmetered ??= install(storage);
  for (const part of [storage, storage.sql, storage.kv]) owners.set(part, record);
}

export const moveAlarm = (storage, time) => unmetered.setAlarm.call(storage, realTime(time));
