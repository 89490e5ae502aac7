# A hazy heat wave with dear evening power and chillers near their limit, for tuning alone.
format: 1
extends: reference
start: 2021-08-24T00:00:00-05:00
seed: 102

inputs:
  air_temperature:
    hourly: [25, 24.5, 24, 23.5, 23.5, 23.5, 24, 25, 26.5, 28.5, 30, 31.5,
             32.5, 33.5, 34, 34, 33.5, 33, 32, 30.5, 29, 28, 27, 26]
    noise: 0.08
  irradiance:
    hourly: [0, 0, 0, 0, 0, 10, 120, 290, 460, 610, 720, 780,
             790, 750, 660, 530, 370, 200, 50, 0, 0, 0, 0, 0]
    noise: 0.08
  demand:
    hourly: [62, 58, 56, 55, 55, 58, 64, 70, 75, 80, 84, 87,
             89, 90, 91, 92, 92, 91, 89, 87, 84, 79, 73, 67]
    noise: 0.08
  cooling_load:
    hourly: [62, 60, 59, 58, 58, 59, 63, 70, 79, 87, 93, 98,
             101, 103, 104, 104, 103, 100, 95, 88, 81, 75, 69, 65]
    noise: 0.08
  price:
    hourly: [36, 33, 31, 30, 31, 34, 39, 44, 47, 52, 58, 63,
             66, 71, 78, 92, 125, 140, 112, 86, 68, 55, 46, 40]

regulation: {capacity: 0.15}
control: {scheduler: {model: relu}}
