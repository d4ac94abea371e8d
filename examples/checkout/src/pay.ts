export async function charge(card: string, cents: number): Promise<string> {
  const response = await fetch("https://pay.example/charges", {
    method: "POST",
    body: JSON.stringify({ card, cents }),
  });
  if (!response.ok) throw new Error(`The payment was refused: ${response.status}`);
  const { id } = await response.json();
  return id;
}
