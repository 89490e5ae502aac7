# A mild day with passing cloud, low prices and much regulation, for tuning alone.
format: 1
extends: reference
start: 2021-06-09T00:00:00-05:00
seed: 101

inputs:
  air_temperature:
    hourly: [16, 15.5, 15, 14.5, 14.5, 15, 16.5, 18, 19.5, 21, 22, 21.5,
             22.5, 24, 24.5, 23, 22.5, 22.5, 21.5, 20.5, 19, 18, 17.5, 17]
    noise: 0.08
  irradiance:
    hourly: [0, 0, 0, 0, 0, 50, 190, 380, 310, 620, 420, 280,
             710, 860, 520, 260, 410, 300, 120, 20, 0, 0, 0, 0]
    noise: 0.15
  demand:
    hourly: [48, 46, 45, 45, 46, 51, 62, 71, 73, 72, 72, 73,
             72, 71, 71, 73, 77, 80, 79, 77, 74, 67, 58, 52]
    noise: 0.08
  cooling_load:
    hourly: [44, 43, 43, 43, 44, 47, 54, 63, 70, 76, 78, 77,
             83, 88, 85, 79, 78, 74, 67, 60, 55, 51, 48, 46]
    noise: 0.08
  price:
    hourly: [14, 12, 11, 11, 13, 19, 31, 42, 39, 34, 33, 35,
             31, 29, 33, 41, 48, 55, 51, 46, 38, 27, 20, 16]

regulation: {capacity: 0.3}
control: {scheduler: {model: linear}}
