import { PGlite } from "@electric-sql/pglite";
import { drizzle, type PgliteDatabase } from "drizzle-orm/pglite";

export type Database = PgliteDatabase & { $client: PGlite };
export type Transaction = Parameters<Parameters<Database["transaction"]>[0]>[0];

/** Postgres in this process, so there is nothing to install or to start. */
export async function openDatabase(): Promise<Database> {
  const client = new PGlite();
  await client.exec(`
    CREATE TABLE sessions (token text PRIMARY KEY, customer int NOT NULL);
    CREATE TABLE stock (sku text PRIMARY KEY, cents int NOT NULL, units int NOT NULL);
    CREATE TABLE orders (id serial PRIMARY KEY, customer int NOT NULL, cents int NOT NULL);
    CREATE TABLE lines (order_id int NOT NULL REFERENCES orders, sku text NOT NULL, units int NOT NULL);
  `);
  return drizzle(client);
}
