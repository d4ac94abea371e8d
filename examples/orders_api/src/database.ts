import { DatabaseSync } from "node:sqlite";

export function openDatabase(): DatabaseSync {
  const db = new DatabaseSync(":memory:");
  db.exec(`
    CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE orders (id INTEGER PRIMARY KEY, customer_id INTEGER, cents INTEGER);
    INSERT INTO customers VALUES (1, 'Corner Cafe'), (2, 'Tea House');
    INSERT INTO orders VALUES (1, 1, 3900), (2, 2, 900), (3, 1, 450), (4, 2, 1800);
  `);
  return db;
}
