"""What is coming: each unit's risk, the forecast, days out of service and spares."""
