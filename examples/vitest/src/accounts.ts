import { DatabaseSync } from "node:sqlite";

const db = new DatabaseSync(":memory:");
db.exec("create table accounts (email text primary key)");

export function isTaken(email: string): boolean {
  return db.prepare("select 1 from accounts where email = ?").get(email) !== undefined;
}

export function createAccount(email: string): void {
  db.prepare("insert into accounts (email) values (?)").run(email);
}
