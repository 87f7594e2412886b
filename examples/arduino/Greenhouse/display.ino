void show(float celsius, int angle) {
  String status = "Vent " + String(angle) + " deg";
  lcd.clear();
  lcd.print(celsius, 1);
  lcd.print("\xdf" "C");
  lcd.setCursor(0, 1);
  lcd.print(status);
  Serial.println(String(celsius, 1) + " C, " + status);
}
